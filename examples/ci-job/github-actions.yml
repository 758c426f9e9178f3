# For .github/workflows/. The runner must have acarun installed.
name: build
on: [push, pull_request]

jobs:
  build:
    runs-on: [self-hosted, linux]
    steps:
      - uses: actions/checkout@v4
        with:
          # Otherwise the token stays in the workspace, where the build can read it.
          persist-credentials: false
      - run: ci/job ci/policy.aca make test
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: acarun-report
          path: acarun-report/
