//go:build !unix

package jit

import "errors"

const haveCodeMemory = false

func mapCode(int) (mapping, error) { return nil, errors.ErrUnsupported }
