// Package builtin holds the files that old programs expect and a user's root seldom has.
// docs/guides/running.md lists them.
package builtin

import (
	"encoding/binary"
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
	case "/usr/share/misc/terminfo":
		return terminfoText()
	case "/etc/passwd":
		return passwd()
	case "/etc/pwd.db":
		return passwdDatabase()
	case "/etc/group":
		return []byte("root:*:0:root\nguest:*:100:guest\nnobody:*:60001:\n")
	case "/etc/TIMEZONE":
		return []byte("TZ=GMT0\nexport TZ\n")
	case "/etc/localtime", "/usr/share/zoneinfo/GMT":
		return zoneinfo("GMT")
	case "/usr/share/zoneinfo/UTC":
		return zoneinfo("UTC")
	}
	term := path.Base(name) // which is never empty
	switch strings.TrimSuffix(name, "/"+term[:1]+"/"+term) {
	case "/usr/lib/terminfo", "/usr/share/lib/terminfo", "/usr/share/terminfo":
		return terminfo(term)
	}
	return nil
}

// zoneinfo returns a TZif file for Greenwich's time under a name.
func zoneinfo(name string) []byte {
	const headerSize, typeSize = 36, 6
	// There are no transitions, and so only one type of local time, which is all zeros.
	file := append([]byte("TZif"), make([]byte, headerSize-4)...)
	file = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(file, 1), uint32(len(name)+1))
	return append(append(file, make([]byte, typeSize)...), name+"\x00"...)
}
