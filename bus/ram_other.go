//go:build !linux

package bus

func newRAM(size uint32) []byte { return make([]byte, size) }
