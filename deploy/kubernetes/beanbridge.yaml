# Two bridges that probe the pods which Prometheus discovers: see prometheus.yml, and docs/deployment.md.
# hashmod needs a fixed address for each shard, so each is a Deployment with a Service of its own.
apiVersion: v1
kind: List
items:
  - apiVersion: v1
    kind: ConfigMap
    metadata: { name: beanbridge, namespace: monitoring }
    data:
      beanbridge.yaml: |
        listen: :9404
        # Narrow hosts to your pod network and ports: nothing else is ever dialled.
        modules:
          apache:
            apache: { url: "http://{address}/server-status?auto" }
            hosts: ["10.0.0.0/8:80", "10.0.0.0/8:8080"]
          jvm:
            jvm: { url: "{address}" }
            hosts: ["10.0.0.0/8:9999"]

  - apiVersion: apps/v1
    kind: Deployment
    metadata:
      name: beanbridge-0
      namespace: monitoring
      labels: &shard0 { app.kubernetes.io/name: beanbridge, shard: "0" }
    spec:
      replicas: 1
      selector: { matchLabels: *shard0 }
      template:
        metadata: { labels: *shard0 }
        spec: &pod
          automountServiceAccountToken: false
          enableServiceLinks: false
          securityContext:
            runAsNonRoot: true
            seccompProfile: { type: RuntimeDefault }
          containers:
            - name: beanbridge
              # Build it from the Dockerfile, and put your registry before the name.
              image: beanbridge:0.1.0
              args: [serve, --config, /etc/beanbridge/beanbridge.yaml]
              ports:
                - { name: http, containerPort: 9404 }
              readinessProbe:
                httpGet: { path: /readyz, port: http }
                timeoutSeconds: 5
              livenessProbe:
                httpGet: { path: /healthz, port: http }
                initialDelaySeconds: 10
                timeoutSeconds: 5
              resources:
                requests: { cpu: 100m, memory: 256Mi }
                limits: { memory: 1Gi }
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: { drop: [ALL] }
              volumeMounts:
                - { name: config, mountPath: /etc/beanbridge, readOnly: true }
          volumes:
            - { name: config, configMap: { name: beanbridge } }

  - apiVersion: v1
    kind: Service
    metadata: { name: beanbridge-0, namespace: monitoring, labels: *shard0 }
    spec:
      selector: *shard0
      ports: &ports [{ name: http, port: 9404, targetPort: http }]

  - apiVersion: apps/v1
    kind: Deployment
    metadata:
      name: beanbridge-1
      namespace: monitoring
      labels: &shard1 { app.kubernetes.io/name: beanbridge, shard: "1" }
    spec:
      replicas: 1
      selector: { matchLabels: *shard1 }
      template:
        metadata: { labels: *shard1 }
        spec: *pod

  - apiVersion: v1
    kind: Service
    metadata: { name: beanbridge-1, namespace: monitoring, labels: *shard1 }
    spec:
      selector: *shard1
      ports: *ports
