package event

import (
	"slices"
	"testing"
)

func TestListenersHearOnlyTheirKindsUntilTheyStop(t *testing.T) {
	var s Stream
	var heard []string
	var stopFirst func()
	stopFirst = s.Listen(KindDMA|KindFlush, func(Event) { heard = append(heard, "first"); stopFirst() })
	s.Listen(KindDMA, func(Event) { heard = append(heard, "second") })

	s.Emit(&Fill{})
	s.Emit(&DMA{})
	s.Emit(&DMA{})
	if want := []string{"first", "second", "second"}; !slices.Equal(heard, want) {
		t.Errorf("heard %v, want %v", heard, want)
	}
	if s.Wants(KindFlush) || !s.Wants(KindDMA) {
		t.Error("Wants does not follow the listeners")
	}
}
