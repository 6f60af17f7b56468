// Package version names this build of pnsm.
package version

import "runtime/debug"

// Number is the release. One model, one method and one seed give one trajectory within it.
const Number = "0.2.0"

// Commit returns the abbreviated commit that the program was built from,
// marked if the tree had changes, or "" if the build did not record one.
func Commit() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return ""
	}
	var commit, mark string
	for _, s := range info.Settings {
		switch {
		case s.Key == "vcs.revision":
			commit = s.Value[:min(12, len(s.Value))]
		case s.Key == "vcs.modified" && s.Value == "true":
			mark = "+changes"
		}
	}
	if commit == "" {
		return ""
	}
	return commit + mark
}
