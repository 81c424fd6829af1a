{{/* Every change in the number of workers is a rebalance, so they are added at once and taken away slowly. */}}
{{- define "syscomb.scaling.behavior" -}}
scaleDown:
  stabilizationWindowSeconds: {{ int .Values.autoscaling.scaleDownSeconds }}
  policies:
    - {type: Percent, value: 50, periodSeconds: 60}
{{- end }}

{{- define "syscomb.scaling.target" -}}
apiVersion: apps/v1
kind: StatefulSet
name: {{ include "syscomb.worker.name" . }}
{{- end }}
