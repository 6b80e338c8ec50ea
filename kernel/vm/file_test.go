package vm_test

import (
	"testing"

	"aviion/addr"
	"aviion/kernel/vm"
)

func TestSharedStoresReachTheFile(t *testing.T) {
	for name, flush := range map[string]func(r *rig, s *vm.Space, a addr.Logical){
		"sync":      func(r *rig, s *vm.Space, a addr.Logical) { r.must(s.Sync(a, 2*page, nil)) },
		"purge":     func(r *rig, s *vm.Space, a addr.Logical) { r.must(s.Purge(a, 2*page, nil)) },
		"unmap":     func(r *rig, s *vm.Space, a addr.Logical) { r.must(s.Unmap(a+page, 1)) },
		"exit":      func(_ *rig, s *vm.Space, _ addr.Logical) { s.Destroy() },
		"fsync":     func(r *rig, _ *vm.Space, _ addr.Logical) { r.must(r.SyncFile(theFile)) },
		"all files": func(r *rig, _ *vm.Space, _ addr.Logical) { r.must(r.SyncFiles()) },
		"pressure":  func(r *rig, _ *vm.Space, _ addr.Logical) { r.forcePageOut() },
	} {
		t.Run(name, func(t *testing.T) {
			r, f := newRig(t, 256<<10), lettered(page+10)
			s := r.process(1)
			a := r.mmap(s, 2, vm.Region{Protection: readWrite, Shared: true, Object: r.open(f)})
			r.write(s, a+page, '!')
			r.write(s, a+page+10, '?')
			equal(r, f.Bytes[page], 'b')
			flush(r, s, a)
			equal(r, string(f.Bytes[page:]), "!bbbbbbbbb")
		})
	}
}

func TestAStoreAfterSyncIsSeenAgain(t *testing.T) {
	r, f := newRig(t, 1<<20), lettered(page)
	s := r.process(1)
	a := r.mmap(s, 1, vm.Region{Protection: readWrite, Shared: true, Object: r.open(f)})
	for _, letter := range []byte("xy") {
		r.write(s, a, letter)
		r.must(s.Sync(a, 1, nil))
		equal(r, r.state(s, a), touched)
		equal(r, f.Bytes[0], letter)
	}
}

func TestMappingsAndReadsAndWritesAgree(t *testing.T) {
	r, f := newRig(t, 1<<20), lettered(page+10)
	s := r.process(1)
	a := r.mmap(s, 3, vm.Region{Protection: readWrite, Shared: true, Object: r.open(f)})
	r.write(s, a+page, '!')
	r.write(s, a+page+11, '?')
	data := []byte("abb")
	r.FileRead(theFile, page-1, data)
	equal(r, string(data), "a!b")

	r.refused(r.store(s, a+2*page, 1), vm.PastEnd)
	_, err := f.WriteAt([]byte("XY"), 2*page-1)
	r.must(err)
	r.FileWritten(theFile, 2*page-1, []byte("XY"))
	equal(r, [3]byte{r.read(s, a+page+11), r.read(s, a+2*page-1), r.read(s, a+2*page)}, [3]byte{0, 'X', 'Y'})

	r.must(s.Lock(a, 3*page, vm.NestedLocks, nil))
	r.FileResized(theFile, 5)
	equal(r, [2]byte{r.read(s, a+4), r.read(s, a+5)}, [2]byte{'a', 0})
	r.refused(r.store(s, a+page, 1), vm.PastEnd)
	equal(r, r.Stats().LockedFrames, 1)
}

func TestAFileIsClosedWithItsLastMapping(t *testing.T) {
	r, readOnly, writable := newRig(t, 1<<20), lettered(page), lettered(page)
	s := r.process(1)
	first := r.OpenFile(vm.FileInfo{ID: theFile, Size: page}, readOnly)
	equal(r, r.open(writable), first)
	a := r.mmap(s, 1, vm.Region{Protection: readWrite, Shared: true, Object: first})
	first.Release()
	first.Release()
	r.write(s, a, '!')
	equal(r, [2]int{readOnly.Closed, writable.Closed}, [2]int{1, 0})
	s.Destroy()
	equal(r, [2]int{writable.Closed, int(writable.Bytes[0])}, [2]int{1, '!'})
	equal(r, r.Stats().UsedFrames, 0)
}

func TestOnlyStoresExtendAFile(t *testing.T) {
	r, f := newRig(t, 1<<20), lettered(10)
	s := r.process(1)
	a := r.mmap(s, 4, vm.Region{Protection: readWrite, Shared: true, Extend: true, Object: r.open(f)})
	for _, step := range []struct {
		store addr.Logical
		size  int
	}{{9, 10}, {10, page}, {2 * page, 3 * page}} {
		equal(r, r.read(s, a+3*page), 0)
		r.copyOut(s, a+step.store, '!')
		r.must(s.Sync(a, 4*page, nil))
		equal(r, [2]int{len(f.Bytes), int(f.Bytes[step.store])}, [2]int{step.size, '!'})
	}
}

func TestAnAnonymousObjectSurvivesPagingAndResizing(t *testing.T) {
	r := newRig(t, 256<<10)
	o := r.NewObject("object", 0)
	_, err := o.WriteAt([]byte("abcd"), page-2)
	r.must(err)
	r.forcePageOut()
	r.must(o.Resize(page - 1))
	r.forcePageOut()
	r.must(o.Resize(page + 1))
	data := make([]byte, 10)
	n, err := o.ReadAt(data, page-2)
	r.must(err)
	equal(r, string(data[:n]), "a\x00\x00")
	o.Release()
	equal(r, r.Stats().UsedFrames+r.Stats().UsedSwapSlots, 0)
}

func TestAReadSeesTheHostsEditOfACleanCachedPage(t *testing.T) {
	r, f := newRig(t, 1<<20), lettered(2*page)
	s := r.process(1)
	a := r.mmap(s, 2, vm.Region{Protection: readWrite, Shared: true, Object: r.open(f)})
	equal(r, r.read(s, a), 'a')
	r.write(s, a+page, '!')
	data := []byte("XY")
	r.FileRead(theFile, page-1, data)
	equal(r, string(data), "X!")
}
