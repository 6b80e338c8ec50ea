//go:build window

// Package guard refuses to run aviion-window unless it was started by the matching
// aviion. Go initialises packages in order of path, so this comes before
// Ebitengine can panic because there is no display.
package guard

import (
	"fmt"
	"os"

	"aviion/internal/pane"
)

func init() {
	if len(os.Args) != 2 || os.Args[1] != pane.Protocol {
		fmt.Fprintln(os.Stderr, pane.Program+" only shows the window for an aviion of the same version: try aviion demo tour --window")
		os.Exit(125)
	}
}
