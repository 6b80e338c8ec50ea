// Mklibc rebuilds the archives in internal/libc from the sources under guest/libc.
// Run it from the top of the repository, as make libc does.
package main

import (
	"fmt"
	"os"
	"path/filepath"

	"aviion/internal/output"
	"aviion/internal/toolchain"
)

func main() {
	if err := rebuild(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func rebuild() error {
	archives, err := toolchain.BuildLibrary(os.DirFS("guest"), func(line string) { fmt.Fprintln(os.Stderr, line) })
	if err != nil {
		return err
	}
	for part, data := range archives {
		if err := (output.Writer{}).WriteFile(filepath.Join("internal", "libc", "archives", part.FileName()), data, 0o666); err != nil {
			return err
		}
	}
	return nil
}
