apiVersion: v2
name: ferry
description: A relayer for Hyperlane messages
version: 0.1.0
appVersion: 0.1.0
