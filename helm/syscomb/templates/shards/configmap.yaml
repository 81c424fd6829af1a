{{- if include "syscomb.hasShards" . }}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "syscomb.metadata" (dict "root" . "name" (printf "%s-lm" (include "syscomb.name" .))) | nindent 2 }}
data:
  {{- include "syscomb.shard.config" . | nindent 2 }}
{{- end }}
