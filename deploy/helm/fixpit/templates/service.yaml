apiVersion: v1
kind: Service
metadata:
  {{- include "fixpit.metadata" . | nindent 2 }}
spec:
  type: {{ .Values.serviceType }}
  selector:
    {{- include "fixpit.selector" . | nindent 4 }}
  ports:
    - name: fix
      port: {{ int .Values.ports.fix }}
      targetPort: fix
    - name: http
      port: {{ int .Values.ports.http }}
      targetPort: http
