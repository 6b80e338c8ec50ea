//go:build unix

package jit

import (
	"bytes"
	"testing"
)

// Linux uses the anonymous kind only where it refuses the other.
func TestEachKindOfMappingShowsWhatWasWritten(t *testing.T) {
	const size = 1 << 18
	for name, mapIt := range map[string]func(int) (mapping, error){"the default": mapCode, "anonymous": mapAnonymous} {
		m, err := mapIt(size)
		if err != nil {
			t.Fatal(err)
		}
		var want []byte
		for piece := byte(1); len(want) < size/2; piece++ {
			code := bytes.Repeat([]byte{piece}, 3000)
			if err := m.write(code, len(want)); err != nil {
				t.Fatal(err)
			}
			want = append(want, code...)
		}
		if !bytes.Equal(m.bytes()[:len(want)], want) {
			t.Errorf("%s: the memory differs from what was written", name)
		}
		m.unmap()
	}
}
