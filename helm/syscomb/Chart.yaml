apiVersion: v2
name: syscomb
description: Kafka workers that merge several machine translations of a sentence into a better one
type: application
version: 0.1.0
appVersion: 0.1.0
keywords: [translation, system-combination, kafka]
