rules:
  - class: "*Timer"
    mbean: { domain: kitchen }
    attributes:
      "*Count": { metricType: counter, isWritable: false }
