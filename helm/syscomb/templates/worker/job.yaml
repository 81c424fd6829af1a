{{- if eq .Values.worker.mode "job" }}
{{- $selector := include "syscomb.worker.selector" . | fromYaml }}
apiVersion: batch/v1
kind: Job
metadata:
  {{- include "syscomb.metadata" (dict "root" . "name" (include "syscomb.job.name" .) "labels" $selector) | nindent 2 }}
spec:
  completionMode: Indexed
  completions: {{ int .Values.worker.replicas }}
  parallelism: {{ int .Values.worker.replicas }}
  {{- range $key, $number := .Values.worker.job }}
  {{ $key }}: {{ int $number }}
  {{- end }}
  # With any such policy, a pod is replaced only once it has ended, so no two share an id.
  podFailurePolicy:
    rules:
      - action: Ignore
        onPodConditions:
          - {type: DisruptionTarget, status: "True"}
      # Wrong settings, which no retry mends.
      - action: FailJob
        onExitCodes: {containerName: worker, operator: In, values: [2]}
        # The API's schema required this field until 1.29.
        onPodConditions: []
  template:
    {{- include "syscomb.worker.pod" . | nindent 4 }}
      restartPolicy: Never
{{- end }}
