package clock

import (
	"slices"
	"testing"
	"time"
)

func TestTimersFireInOrderOfTimeThenOfMaking(t *testing.T) {
	c := New()
	var fired []int
	for i, when := range []Ticks{7, 5, 7, 9} {
		c.NewTimer(func() { fired = append(fired, i) }).At(when)
	}
	if c.UntilDue() != 5 {
		t.Errorf("UntilDue = %d, want 5", c.UntilDue())
	}
	c.Advance(8)
	c.Fire()
	if want := []int{1, 0, 2}; !slices.Equal(fired, want) || c.Next() != 9 {
		t.Errorf("fired %v with the next at %d, want %v and 9", fired, c.Next(), want)
	}
}

func TestATimerThatSetsItselfLetsTimePass(t *testing.T) {
	c := New()
	runs := 0
	var timer Timer
	timer = c.NewTimer(func() { runs++; timer.After(0) })
	timer.At(0)
	c.Fire()
	if runs != 1 || timer.Due() != 1 {
		t.Errorf("ran %d times and is due at %d, want 1 and 1", runs, timer.Due())
	}
}

func TestSkipStopsAtATimerAndCountsNoInstruction(t *testing.T) {
	c := New()
	c.NewTimer(func() {}).After(100)
	c.Advance(10)
	c.Skip(1000)
	if c.Now() != 100 || c.Instructions() != 10 {
		t.Errorf("now %d after %d instructions, want 100 and 10", c.Now(), c.Instructions())
	}
}

func TestDurations(t *testing.T) {
	if TicksIn(time.Second) != Second || TicksIn(time.Nanosecond) != 1 || TicksIn(-time.Hour) != 0 {
		t.Error("TicksIn is wrong for a second, a nanosecond or a negative span")
	}
	if Second.Duration() != time.Second || Never.Duration() < 100*365*24*time.Hour {
		t.Error("Duration is wrong for a second or for Never")
	}
}
