# For .github/workflows/ in your repository. Build the image, push it to your registry, and
# set the repository's variable MRXSIM_IMAGE to its name and the secret MRXSIM_TOKEN to any secret.
name: FIX tests
on: [push]

permissions:
  contents: read
  packages: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    services:
      # The steps wait for the image's health check.
      venue:
        image: ${{ vars.MRXSIM_IMAGE }}
        credentials:  # for GitHub's own registry
          username: ${{ github.actor }}
          password: ${{ secrets.GITHUB_TOKEN }}
        env:
          MRXSIM_TOKEN: ${{ secrets.MRXSIM_TOKEN }}
        ports:
          - 127.0.0.1:9878:9878
          - 127.0.0.1:9880:9880
    steps:
      - uses: actions/checkout@v4
      - name: Check the venue
        run: docker exec ${{ job.services.venue.id }} mrxsim smoke
      - name: Run your tests against 127.0.0.1:9878
        run: make test
        env:
          MRXSIM_TOKEN: ${{ secrets.MRXSIM_TOKEN }}
