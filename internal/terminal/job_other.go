//go:build !unix

package terminal

import "os"

// InBackground is always false, since only Unix has job control.
func InBackground(*os.File) bool { return false }

func awaitInput(*os.File) {}

func watchJobControl() {}
