package debug_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"aviion/debug"
	"aviion/event"
	"aviion/machine"
)

// randomAccesses returns a program that loads, stores, forks and runs short of memory. Its
// first pages come from its file, and the rest start as zeros.
func randomAccesses(random *rand.Rand) string {
	var text strings.Builder
	for range 30 {
		switch n := random.IntN(12); n {
		case 0, 1: // the parent waits, and then does all that the child did
			text.WriteString("system BCS, FORK\nbcnd eq0,r2,1f\nor r3,r0,0\nor r4,r0,0\nsystem BCS, WAITPID\n1:\n")
		case 2:
			text.WriteString("li r2,ballast\nor r3,r0,300\n2: st r3,r2,0\naddu r2,r2,PAGE\nsubu r3,r3,1\nbcnd ne0,r3,2b\n")
		default:
			fmt.Fprintf(&text, "li r20,%s+%d*PAGE\nbsr %s\n", []string{"filed", "zeros"}[random.IntN(2)], random.IntN(3), []string{"do_load", "do_store"}[n%2])
		}
	}
	return text.String() + `quit
do_load: ld r2,r20,0
loaded: jmp r1
do_store: st r1,r20,0
stored: jmp r1
	.data
	.balign PAGE
filed: .space 3*PAGE,1
	.bss
	.balign PAGE
zeros: .space 3*PAGE
ballast: .space 300*PAGE
`
}

// userFromFile is like user, but the program is paged from a file.
func userFromFile(t *testing.T, body string) *rig {
	config := source(t, prologue+body)
	h := config.System.(machine.Hosted)
	h.Program = filepath.Join(t.TempDir(), "test")
	if err := os.WriteFile(h.Program, h.Image, 0o755); err != nil {
		t.Fatal(err)
	}
	h.Image = nil
	config.System = h
	return newRig(t, config, debug.Options{})
}

func TestWalkAndWhyAgreeWithWhatHappens(t *testing.T) {
	// For each action of the pager: what walk says before it, and what why says after.
	words := map[event.PagingAction][2]string{
		event.ZeroFill: {"page of zeros", "filled with zeros"}, event.FileIn: {"in the file", "read from its file"},
		event.SwapIn: {"in swap", "read from swap"}, event.CopyOnWrite: {"copy-on-write", "copied on write"},
	}
	seen := map[event.PagingAction]int{}
	for seed := range uint64(6) {
		r := userFromFile(t, randomAccesses(rand.New(rand.NewPCG(seed, 0))))
		for _, label := range []string{"do_load", "do_store", "loaded", "stored"} {
			r.add(debug.Point{At: r.at(label)})
		}
		for n := 0; n < 40 && r.Continue(r.ctx).Reason == debug.Hit; n++ {
			w, faulted := r.NextWalk(), false
			if w.Access == debug.Fetch {
				continue
			}
			var actions []event.PagingAction
			stop := r.Machine().Events.Listen(event.KindPaging|event.KindFault, func(e event.Event) {
				if p, ok := e.(*event.Paging); !ok {
					faulted = true
				} else if uint32(p.Page) == w.At.Address {
					actions = append(actions, p.Action)
				}
			})
			r.Step(r.ctx, 1)
			stop()
			story, err := r.Why(r.ctx, w.At)
			r.must(err)
			latest := slices.DeleteFunc(story.Happenings, func(h debug.Happening) bool { return h.Count < r.Count() })
			if faulted != (w.Fault != event.NoFault) {
				t.Fatalf("seed %d: walk said %q, and the access faulted: %t", seed, w.Verdict, faulted)
			}
			for action, said := range words {
				happened := slices.Contains(actions, action)
				if strings.Contains(w.Verdict, said[0]) != happened || strings.Contains(fmt.Sprint(latest), said[1]) != happened {
					t.Fatalf("seed %d: the pager did %v, but walk said %q, and why %v", seed, actions, w.Verdict, latest)
				} else if happened {
					seen[action]++
				}
			}
		}
	}
	if len(seen) != len(words) {
		t.Errorf("the programs reached only %v", seen)
	}
}
