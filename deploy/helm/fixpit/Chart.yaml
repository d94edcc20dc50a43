apiVersion: v2
name: fixpit
description: A US options exchange for testing FIX clients. One release is one venue.
type: application
version: 1.0.0
appVersion: "1.0.0"
