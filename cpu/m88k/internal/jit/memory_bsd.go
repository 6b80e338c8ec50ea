//go:build unix && !linux

package jit

import "errors"

func mapCodeFile(int) (mapping, error) { return nil, errors.ErrUnsupported }
