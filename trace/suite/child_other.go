//go:build !linux && !windows

package suite

import "os/exec"

// runChild runs a command. This host cannot be asked to kill it if this process dies.
func runChild(cmd *exec.Cmd) error { return cmd.Run() }
