package terminal

import "os"

// InBackground is always false, since Windows has no job control.
func InBackground(*os.File) bool { return false }

func awaitInput(*os.File) {}

func watchJobControl() {}
