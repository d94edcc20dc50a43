# See docs/reference/kubernetes.md.

image:
  repository: fixpit # none is published: build deploy/Dockerfile, and push it to your own registry
  tag: "" # by default, the chart's appVersion
  pullPolicy: IfNotPresent
imagePullSecrets: []

# The venue: give one of the first two, or it is the packaged one.
config: "" # TOML text, as from --set-file config=venue.toml
existingConfigMap: "" # one with the key venue.toml
packaged: demo # or test: empty books and a manual clock

files: {} # more files for `config` to name, such as series.csv: name and text

# Each key of the Secret is a file beside the configuration, for `password_file` and [tls].
secrets: {} # name and text
existingSecret: ""
apiTokenKey: api-token # the key that holds the API's token; "" for a Secret that has none

extraArgs: [] # for `fixpit serve`, such as --list-on-demand
logFormat: json

persistence:
  enabled: false # without a volume, the state lasts as long as the pod
  size: 5Gi
  storageClass: ""
  existingClaim: ""

recoverySeconds: 600 # how long a start may take
snapshotSeconds: 120 # how long a stop may take

ports:
  fix: 9878
  http: 9879
serviceType: ClusterIP
clusterDomain: cluster.local
allowedHosts: [] # besides the Service's own names, such as an Ingress's

prometheus:
  annotations: true # prometheus.io/scrape, port and path, on the pod
  serviceMonitor: false # for the Prometheus Operator
  serviceMonitorLabels: {}

resources:
  requests:
    cpu: 250m
    memory: 256Mi
runAsUser: 10001 # null where the platform chooses the user and the group
podAnnotations: {}
nodeSelector: {}
tolerations: []
