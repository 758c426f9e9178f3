# For .gitlab-ci.yml. The image must have acarun installed; it needs no privileges.
build:
  image: $CI_REGISTRY_IMAGE/builder
  script:
    # This variable and the remote hold the job's token, in places that "ci" does not hide.
    - unset CI_REPOSITORY_URL
    - git remote set-url origin "$CI_PROJECT_URL"
    - ci/job ci/policy.aca make test
  artifacts:
    when: always
    paths:
      - acarun-report/
