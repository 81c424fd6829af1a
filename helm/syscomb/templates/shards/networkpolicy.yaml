{{- if and .Values.networkPolicy.enabled (include "syscomb.hasShards" .) }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "syscomb.metadata" (dict "root" . "name" (printf "%s-lm" (include "syscomb.name" .))) | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "syscomb.selector" . | nindent 6 }}
      app.kubernetes.io/component: shard
  policyTypes: [Ingress]
  ingress:
    - ports:
        - port: {{ include "syscomb.port.shard" . }}
      from:
        - podSelector:
            matchLabels:
              {{- include "syscomb.worker.selector" . | nindent 14 }}
    {{- if or .Values.networkPolicy.scrapers .Values.monitoring.serviceMonitor.enabled }}
    - ports:
        - port: {{ include "syscomb.port.metrics" . }}
      from:
        {{- with .Values.networkPolicy.scrapers }}
        {{- toYaml . | nindent 8 }}
        {{- else }}
        - namespaceSelector: {}
          podSelector:
            matchExpressions:
              - {key: app.kubernetes.io/name, operator: In, values: [prometheus, prometheus-agent]}
        {{- end }}
    {{- end }}
{{- end }}
