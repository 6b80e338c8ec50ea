// Package version says which build of the emulator this is.
package version

import (
	"cmp"
	"runtime/debug"
)

// commit is set by the Makefile, which works even where Go's own stamping is off.
var commit string

// FirstRelease is the commit that wrote the stored files which record no version.
const FirstRelease = "6a2542b"

// Unknown is the Commit of a build that was not stamped.
const Unknown = "unknown"

// Commit returns the commit that the emulator was built from, or Unknown.
func Commit() string {
	stamped := ""
	// In a user's program, the stamp is that of the user's own repository.
	if info, ok := debug.ReadBuildInfo(); ok && commit == "" && info.Main.Path == "aviion" {
		for _, s := range info.Settings {
			if s.Key == "vcs.revision" {
				stamped = s.Value + stamped
			} else if s.Key == "vcs.modified" && s.Value == "true" {
				stamped += "-dirty"
			}
		}
	}
	return cmp.Or(commit, stamped, Unknown)
}
