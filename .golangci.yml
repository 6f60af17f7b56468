version: "2"
run:
  tests: true
  build-tags: [integration]
linters:
  default: standard
  enable: [copyloopvar, errorlint, misspell, nilerr, unconvert, wastedassign]
  settings:
    errcheck:
      # Messages to a terminal have nowhere to report their own failure. Files
      # go through a bufio.Writer, whose Flush returns the first error.
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
