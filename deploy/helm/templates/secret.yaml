{{- if not .Values.validatorsOnly }}
{{- if and .Values.existingSecret .Values.secrets }}
{{- fail "Set existingSecret or secrets, not both." }}
{{- else if not .Values.existingSecret }}
{{- if not (get .Values.secrets "HYP_REDISURL") }}
{{- fail "A pod keeps no data. Set existingSecret to a Secret that has HYP_REDISURL, or set secrets.HYP_REDISURL." }}
{{- end }}
{{- include "ferry.refuseRounded" (dict "path" "secrets" "value" .Values.secrets) }}
apiVersion: v1
kind: Secret
metadata:
  name: {{ include "ferry.name" . }}
  labels: {{- include "ferry.labels" . | nindent 4 }}
data:
  {{- range $name, $value := .Values.secrets }}
  {{ $name }}: {{ toString $value | b64enc | quote }}
  {{- end }}
{{- end }}
{{- end }}
