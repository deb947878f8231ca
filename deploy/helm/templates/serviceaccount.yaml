{{- if not .Values.validatorsOnly }}
apiVersion: v1
kind: ServiceAccount
metadata:
  name: {{ include "ferry.name" . }}
  labels: {{- include "ferry.labels" . | nindent 4 }}
  annotations: {{- toYaml .Values.serviceAccount.annotations | nindent 4 }}
automountServiceAccountToken: false
{{- end }}
