// Package builtin holds the files that old programs expect and a user's root seldom has.
// docs/running.md lists them.
package builtin

import (
	"path"
	"strings"

	"aviion/internal/libc"
)

// File returns the contents of the file at a clean absolute path, or nil if there is none.
func File(name string) []byte {
	switch name {
	case "/usr/dglib/libc.so.1", "/usr/lib/libc.so.1":
		return libc.Shared.Archive()
	case "/etc/termcap", "/usr/share/misc/termcap", "/usr/share/lib/termcap":
		return termcap()
	case "/etc/passwd":
		return []byte("root:*:0:0:Superuser:/:/bin/sh\nguest:*:100:100:Guest:/:/bin/sh\nnobody:*:60001:60001:Nobody:/:/bin/false\n")
	case "/etc/group":
		return []byte("root:*:0:root\nguest:*:100:guest\nnobody:*:60001:\n")
	case "/etc/TIMEZONE":
		return []byte("TZ=GMT0\nexport TZ\n")
	}
	term := path.Base(name) // which is never empty
	switch strings.TrimSuffix(name, "/"+term[:1]+"/"+term) {
	case "/usr/lib/terminfo", "/usr/share/lib/terminfo", "/usr/share/terminfo":
		return terminfo(term)
	}
	return nil
}
