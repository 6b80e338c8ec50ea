//go:build window

// Package guard turns away whoever starts aviion-window other than through the aviion
// that it belongs with. Go initialises packages in order of path, so this comes before
// Ebitengine can panic for want of a display.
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
