# Two language models: a large English one in shards, and a small German one in every worker.
models:
  news:
    lang: en
    shards: 3
    replicas: 2
    volume:
      persistentVolumeClaim: {claimName: models, readOnly: true}
    path: news/{shard}.shard
  manuals:
    lang: de
    url: http://models.example.com:8080/manuals.lm
