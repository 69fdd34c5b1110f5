listen: :9404
stateDir: /var/lib/beanbridge

otlp:
  url: http://collector:4318

targets:
  web-1:
    apache:
      url: http://apache:8080/server-status?auto
      # Only a target with a control has operations. Beside an Apache, it is [sudo, apachectl, "{operation}"].
      control: [sh, -c, 'echo "$0 cannot reach into the container of Apache" >&2; exit 1', "{operation}"]

access:
  - name: console
    tokenFile: /run/beanbridge/console.token
    allow:
      - { target: "*", read: ["*"], write: ["*"], invoke: ["*"] }
  - name: alertmanager
    tokenFile: /run/beanbridge/alertmanager.token
    allow:
      - { target: "web-*", mbean: "apacheManager:*", invoke: [graceful] }

actions:
  # A dry run, since the bridge cannot reach into Apache's container.
  - alert: ApacheSaturated
    target: "{labels.instance}"
    mbean: apacheManager:id=ApacheServer
    operation: graceful
    cooldown: 10m
    dryRun: true
