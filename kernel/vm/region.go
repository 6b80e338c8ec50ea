package vm

import (
	"iter"
	"slices"
	"sort"

	"aviion/addr"
	"aviion/event"
)

// Protection is the set of accesses that a mapping allows. The 88200 can deny only stores
// or all accesses, so any nonzero protection allows loads and fetches.
type Protection uint8

// The values are those of PROT_READ, PROT_WRITE and PROT_EXEC.
const (
	Read Protection = 1 << iota
	Write
	Execute

	AnyAccess = Read | Write | Execute
)

func (p Protection) String() string {
	return [...]string{"---", "r--", "-w-", "rw-", "--x", "r-x", "-wx", "rwx"}[p&AnyAccess]
}

func (p Protection) allows(write bool) bool { return p&Write != 0 || !write && p != 0 }

// Kind is what a region is for.
type Kind uint8

// The kinds.
const (
	Mapped Kind = iota // by mmap
	Text
	Data // with bss and the break
	Stack
	Attached // by shmat
	Device   // a driver's physical mapping, made by mmap
	WiredHeap
	UnwiredHeap
)

func (k Kind) String() string {
	return [...]string{"mapped", "text", "data", "stack", "attached", "device", "wired heap", "unwired heap"}[k]
}

// Region is a range of whole pages with the same attributes, like Linux's vm_area_struct.
type Region struct {
	Start      addr.Logical `state:"Start"`
	End        addr.Logical `state:"End"`
	Kind       Kind         `state:"Kind"`
	Protection Protection   `state:"Protection"`
	// Forbidden holds the accesses that Protect may never add. It is the complement of
	// BSD's maximum protection.
	Forbidden Protection `state:"Forbidden"`

	// Object backs the region, starting at Offset. If it is nil, the region is
	// zero-filled.
	Object *Object `state:"Object"`
	Offset uint32  `state:"Offset"`
	// Shared says that stores go to the object, not to a private copy.
	Shared bool `state:"Shared"`
	// Extend allows access past the end of the file. A store there extends the file.
	Extend bool `state:"Extend"`
	// Inherit keeps the region across exec: see Bequeath.
	Inherit bool `state:"Inherit"`

	// inheritance is what Fork does with the region.
	inheritance Inheritance `state:"inheritance"`
	// mappingID identifies the call that mapped the region. The pieces of a split region
	// share it.
	mappingID uint64 `state:"mapping"`
	// origin is the address at which Replace mapped the region. It is 0 if that is not known.
	origin addr.Logical `state:"origin"`
	// covered is the data that a fixed mapping of a device has replaced.
	covered dataRegion `state:"covered"`
}

// maxRegions limits the regions in one space, which bounds the cost of adding one.
const maxRegions = 1 << 16

// Size returns the region's length in bytes.
func (r Region) Size() uint32 { return uint32(r.End - r.Start) }

// Name returns the name of the region's object, or else of its kind.
func (r Region) Name() string {
	if r.Object != nil && r.Object.name != "" && r.Kind != Device {
		return r.Object.name
	}
	return r.Kind.String()
}

func (r *Region) pageRange() pageRange { return pageRange{pageOf(r.Start), pageOf(r.End)} }

// index returns the page number within the object that is mapped at n.
func (r *Region) index(n pageNumber) pageNumber {
	return n - pageOf(r.Start) + pageNumber(r.Offset/addr.PageSize)
}

// clip returns the part of r that lies in s.
func (r Region) clip(s pageRange) Region {
	s = s.intersect(r.pageRange())
	if r.Object != nil {
		r.Offset += uint32(s.first.address() - r.Start)
	}
	r.Start, r.End = s.first.address(), s.end.address()
	return r
}

// retain adds a region's reference to its object, and release drops it.
func (r *Region) retain() {
	if o := r.Object; o != nil {
		o.Retain()
		if r.Kind == Text {
			o.texts++
		}
	}
}

func (r *Region) release() {
	if o := r.Object; o != nil {
		if r.Kind == Text {
			o.texts--
		}
		o.Release()
	}
}

// searchRegions returns the index of the first region that ends after page n.
func (s *Space) searchRegions(n pageNumber) int {
	return sort.Search(len(s.regions), func(i int) bool { return pageOf(s.regions[i].End) > n })
}

// region returns the region that contains page n, or nil. The pointer is valid until the
// regions change.
func (s *Space) region(n pageNumber) *Region {
	if s == s.system.kernel {
		if b := s.system.heap.blocks.get(n); b != nil {
			return &b.region
		}
	} else if i := s.searchRegions(n); i < len(s.regions) && pageOf(s.regions[i].Start) <= n {
		return &s.regions[i]
	}
	return nil
}

// regionsIn yields each region of a user space that overlaps pages, with the overlap.
func (s *Space) regionsIn(pages pageRange) iter.Seq2[*Region, pageRange] {
	return func(yield func(*Region, pageRange) bool) {
		for i := s.searchRegions(pages.first); i < len(s.regions); i++ {
			r := &s.regions[i]
			if part := pages.intersect(r.pageRange()); part.first >= part.end || !yield(r, part) {
				return
			}
		}
	}
}

func (s *Space) isMapped(pages pageRange) bool {
	for n := pages.first; n < pages.end; {
		r := s.region(n)
		if r == nil {
			return false
		}
		n = pageOf(r.End)
	}
	return true
}

func (s *Space) isUnmapped(pages pageRange) bool {
	i := s.searchRegions(pages.first)
	return i == len(s.regions) || pageOf(s.regions[i].Start) >= pages.end
}

// insert adds a region in a range that is not mapped.
func (s *Space) insert(r Region) {
	r.retain()
	i := s.searchRegions(pageOf(r.Start))
	s.regions = slices.Insert(s.regions, i, r)
	s.merge(i, i+1)
	s.emitMapping(event.Map, r)
}

// splitAt splits the regions at both ends of a range, and returns the indexes of the
// regions inside it.
func (s *Space) splitAt(pages pageRange) (from, to int) {
	for _, n := range [...]pageNumber{pages.first, pages.end} {
		if i := s.searchRegions(n); i < len(s.regions) && pageOf(s.regions[i].Start) < n {
			r := s.regions[i]
			r.retain()
			s.regions = slices.Replace(s.regions, i, i+1, r.clip(pageRange{0, n}), r.clip(pageRange{n, spacePages}))
		}
	}
	return s.searchRegions(pages.first), s.searchRegions(pages.end)
}

// merge joins adjacent pieces of one mapping that have the same attributes again. It looks
// at a range of indexes and at its two neighbours.
func (s *Space) merge(from, to int) {
	from, to = max(from-1, 0), min(to+1, len(s.regions))
	kept := from
	for i := from + 1; i < to; i++ {
		last, r := &s.regions[kept], s.regions[i]
		joined := *last
		joined.End = r.End
		if last.End == r.Start && joined.clip(r.pageRange()) == r {
			*last = joined
			r.release()
		} else {
			kept++
			s.regions[kept] = r
		}
	}
	if kept+1 < to {
		s.regions = slices.Delete(s.regions, kept+1, to)
	}
}

func (s *Space) emitMapping(action event.MappingAction, r Region) {
	if sys := s.system; sys.events.Wants(event.KindMapping) {
		sys.events.Emit(&event.Mapping{
			Action: action, Call: sys.currentCall, Owner: s.owner, Start: r.Start, Length: r.Size(),
			Protection: r.Protection.String(), Shared: r.Shared, Name: r.Name(), Offset: r.Offset,
		})
	}
}
