{{- if not .Values.validatorsOnly }}
{{- include "ferry.refuseRounded" (dict "path" "config" "value" .Values.config) }}
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "ferry.name" . }}
  labels: {{- include "ferry.labels" . | nindent 4 }}
data:
  ferry.json: {{ toJson .Values.config | quote }}
{{- end }}
