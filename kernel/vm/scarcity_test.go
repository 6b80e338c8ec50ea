package vm_test

import (
	"errors"
	"math/rand/v2"
	"testing"

	"aviion/addr"
	"aviion/kernel/vm"
	"aviion/mmu/cmmu"
)

// The model test never runs out of memory. Here memory, swap and I/O keep failing, and the
// accounting must stay right whatever is refused.
func TestAccountingStaysRightWhenEverythingFails(t *testing.T) {
	for seed := range uint64(6) {
		r, random := newRig(t, vm.MinMemory, swap(seed%6*4)), rand.New(rand.NewPCG(seed, 1))
		objects := []*vm.Object{nil, nil, r.open(lettered(6 * page)), r.NewObject("object", 6*page)}
		spaces := []*vm.Space{r.process(1), r.process(1), r.process(1)}
		for range 4000 {
			err := r.randomOperation(random, spaces, objects)
			_, refusal := errors.AsType[vm.Refusal](err)
			if _, halt := errors.AsType[*vm.Halt](err); !refusal && !halt {
				r.must(err)
			}
			r.must(r.Check())
		}
		for _, s := range spaces {
			s.Destroy()
		}
		r.FreeAbandoned(0, 1)
		objects[2].Release()
		objects[3].Release()
		equal(r, r.Stats().UsedFrames+r.Stats().UsedSwapSlots, 0)
	}
}

func (r *rig) randomOperation(random *rand.Rand, spaces []*vm.Space, objects []*vm.Object) error {
	coin, which := func() bool { return random.IntN(2) == 0 }, random.IntN(len(spaces))
	s, c := spaces[which], r.Caller(spaces[which], 0)
	a, bytes := vm.MapBase+addr.Logical(random.Uint32N(6)*cmmu.SegmentSize+random.Uint32N(8)*page-4*page), page*(1+random.Uint32N(6))
	protection, style := [...]vm.Protection{0, vm.Read, readWrite, readWrite}[random.IntN(4)], vm.FlatLocks+vm.LockStyle(random.IntN(2))
	replace := func(with *vm.Space) {
		s.Destroy()
		spaces[which] = with
	}

	switch random.IntN(24) {
	case 0, 1, 2, 3:
		return s.Replace(vm.Region{
			Start: a, End: a + addr.Logical(bytes), Protection: protection, Object: objects[random.IntN(len(objects))],
			Offset: random.Uint32N(4) * page, Shared: coin(), Extend: coin(), Inherit: coin(),
		})
	case 4:
		return s.Protect(a, bytes, protection)
	case 5:
		return s.Lock(a, bytes, style, nil)
	case 6:
		return s.Unlock(a, bytes, style, nil)
	case 7:
		s.UnlockFuture()
		if random.IntN(4) == 0 {
			s.LockFuture(style)
		}
	case 8:
		c.WireMemory(a, true, bytes)
	case 9:
		return c.MarkAndUnwireMemory(a, true, page, vm.WriteAccess)
	case 10:
		c.MapPhysicalMemory(a, card, page, protection, vm.MapShared, 0)
	case 11:
		return s.Purge(a, bytes, nil)
	case 12:
		return objects[2+random.IntN(2)].Resize(random.Int64N(8 * page))
	case 13:
		r.Inject(vm.Failure{Transfer: vm.Transfer(random.IntN(4)), Count: 1})
	case 14:
		child, err := spaces[random.IntN(len(spaces))].Fork(which + 1)
		if err == nil && random.IntN(4) == 0 {
			replace(child)
		} else if err == nil {
			child.Destroy()
		}
		return err
	case 15:
		if random.IntN(8) == 0 {
			heir := r.process(1)
			s.Bequeath(heir)
			replace(heir)
		}
	case 16:
		return s.Poke(a, make([]byte, bytes))
	case 17, 18, 19:
		_, err := r.load(s, a)
		return err
	default:
		return r.store(s, a, 1)
	}
	return nil
}

func TestSpacesCannotFillTheHostsMemory(t *testing.T) {
	r := newRig(t, 1<<20)
	parent := r.process(1)
	for range 1 << 15 {
		r.mmap(parent, 1, vm.Region{Protection: readWrite})
	}
	sparse := r.process(1 << 18)
	forks := 0
	for ; forks < 200; forks++ {
		if _, err := parent.Fork(100 + forks); err != nil {
			r.refused(err, vm.NoMemory)
			break
		}
	}
	// Each space uses 1/128 of the limit on host memory.
	equal(r, forks, 127)
	var err error
	for a := dataStart; err == nil && a < dataStart+1<<30; a += 32 * page {
		err = sparse.Resolve(a, false)
	}
	r.refused(err, vm.NoMemory)
	r.refused(parent.Protect(vm.MapBase, page, vm.Read), vm.NoRoom)
	r.read(r.process(1), dataStart)
}

func TestOnePageCanBeMappedAnywhere(t *testing.T) {
	const views, most = 1500, 1024
	r := newRig(t, 1<<20)
	s, shared := r.process(1), r.NewObject("", page)
	defer shared.Release()
	for range views {
		r.mmap(s, 1, vm.Region{Protection: readWrite, Object: shared, Shared: true})
	}
	r.must(s.Lock(vm.MapBase, page, vm.NestedLocks, nil))
	for n := range addr.Logical(2 * views) {
		at := vm.MapBase + n%views*page
		equal(r, r.read(s, at), byte(n))
		r.write(s, at, byte(n+1))
	}
	at, _ := s.Translate(vm.MapBase)
	mappings := r.Frame(at.Frame()).Mappings
	equal(r, len(mappings), most)
	equal(r, mappings[0].Page, vm.MapBase)
	r.refused(s.Lock(vm.MapBase, views*page, vm.NestedLocks, nil), vm.NoMemory)
	r.must(r.Check())
}

func TestTinyAllocationsHaveALimit(t *testing.T) {
	b := newBoard(1<<20, vm.DefaultConfig(1<<20))
	driver, count, last := b.Caller(nil, 1), 0, addr.Logical(0)
	for ; ; count++ {
		a := driver.PerhapsGetUnwiredMemory(1, vm.ByteAligned)
		if a == vm.InvalidMemoryPtr {
			break
		}
		last = a
	}
	if err := driver.ReleaseUnwiredMemory(last, 1); err != nil || count != 1<<20 || driver.PerhapsGetUnwiredMemory(1, vm.ByteAligned) != last {
		t.Errorf("%d allocations, and then: %v", count, err)
	}
}
