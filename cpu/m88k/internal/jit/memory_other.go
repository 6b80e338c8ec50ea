//go:build !unix

package jit

import "errors"

const haveCodeMemory = false

func reserve(int) ([]byte, error) { return nil, errors.ErrUnsupported }
func release([]byte)              {}
func protect([]byte, bool) error  { return errors.ErrUnsupported }
