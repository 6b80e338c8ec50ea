// Package guest holds what guest code is built with: C headers, assembler
// includes and the library.
package guest

import (
	"embed"
	"io/fs"
)

//go:embed include
var files embed.FS

// Files returns the folder's contents, such as "include/device_driver.inc".
func Files() fs.FS { return files }
