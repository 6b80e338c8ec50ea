// Package guest holds what guest code is built with: C headers, assembler
// includes and the library.
package guest

import (
	"embed"
	"io/fs"
	"strings"
)

//go:embed include lib
var files embed.FS

// Files returns the directory's contents, such as "include/device_driver.inc".
func Files() fs.FS { return files }

const prefix = "<aviion>/"

// Where the result of With has the includes, and the library's sources.
const (
	IncludeDir = prefix + "include"
	LibraryDir = prefix + "lib"
)

// With returns the given files together with Files, which appears under a
// reserved directory name. It lets an assembler find the includes without a
// source checkout.
func With(own fs.FS) fs.FS { return union{own} }

type union struct{ own fs.FS }

func (u union) choose(name string) (fs.FS, string) {
	if rest, shipped := strings.CutPrefix(name, prefix); shipped {
		return files, rest
	}
	return u.own, name
}

func (u union) Open(name string) (fs.File, error) {
	from, name := u.choose(name)
	return from.Open(name)
}

func (u union) Stat(name string) (fs.FileInfo, error) { return fs.Stat(u.choose(name)) }
