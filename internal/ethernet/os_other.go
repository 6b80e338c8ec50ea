//go:build !unix

package ethernet

import (
	"errors"
	"syscall"
)

func isRefused(err error) bool {
	const wsaeConnRefused = syscall.Errno(10061)
	return errors.Is(err, wsaeConnRefused)
}

func ownProcessGroup() *syscall.SysProcAttr { return nil }
