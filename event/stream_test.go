package event

import (
	"slices"
	"testing"
)

func TestListenersReceiveOnlyTheirKindsUntilTheyStop(t *testing.T) {
	var s Stream
	var received []string
	var stopFirst func()
	stopFirst = s.Listen(KindDMA|KindFlush, func(Event) { received = append(received, "first"); stopFirst() })
	s.Listen(KindDMA, func(Event) { received = append(received, "second") })

	s.Emit(&Fill{})
	s.Emit(&DMA{})
	s.Emit(&DMA{})
	if want := []string{"first", "second", "second"}; !slices.Equal(received, want) {
		t.Errorf("received %v, want %v", received, want)
	}
	if s.Wants(KindFlush) || !s.Wants(KindDMA) {
		t.Error("Wants does not follow the listeners")
	}
}
