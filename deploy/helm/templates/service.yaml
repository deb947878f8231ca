{{- if not .Values.validatorsOnly }}
apiVersion: v1
kind: Service
metadata:
  name: {{ include "ferry.name" . }}
  labels: {{- include "ferry.labels" . | nindent 4 }}
spec:
  selector: {{- include "ferry.selector" . | nindent 4 }}
  ports:
    - name: http
      port: 9090
      targetPort: http
{{- end }}
