package vm

import (
	"iter"
	"slices"
	"sort"

	"aviion/addr"
	"aviion/event"
)

// Protection is a set of the accesses that a mapping allows. The 88200 can deny
// only stores or everything, so any protection at all allows loads and fetches.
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
	Device   // room for a driver's physical mapping
	WiredHeap
	UnwiredHeap
)

func (k Kind) String() string {
	return [...]string{"mapped", "text", "data", "stack", "attached", "device", "wired heap", "unwired heap"}[k]
}

// Region is a range of whole pages that are alike in what was asked for.
type Region struct {
	Start      addr.Logical `state:"Start"`
	End        addr.Logical `state:"End"`
	Kind       Kind         `state:"Kind"`
	Protection Protection   `state:"Protection"`
	// Forbidden is what Protect must refuse to add.
	Forbidden Protection `state:"Forbidden"`

	// Object is what the region shows, from Offset on. With none it shows zeros.
	Object *Object `state:"Object"`
	Offset uint32  `state:"Offset"`
	// Shared says that stores go to the object, not to a private copy.
	Shared bool `state:"Shared"`
	// Extend says that pages past the end of the file may be used, and that
	// storing to them lengthens it.
	Extend bool `state:"Extend"`
	// Inherit says that Bequeath passes the region on.
	Inherit bool `state:"Inherit"`

	// mapping is the same in all the pieces of what one call mapped.
	mapping uint64 `state:"mapping"`
	// origin is the address at which Replace mapped the region. It is 0 if that is not known.
	origin addr.Logical `state:"origin"`
	// covered is the data that a fixed mapping of a device has replaced.
	covered dataRegion `state:"covered"`
}

// maxRegions bounds a space's regions, and with them the cost of one more.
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

func (r *Region) span() span { return span{pageOf(r.Start), pageOf(r.End)} }

// index returns which page of the object n shows.
func (r *Region) index(n number) number { return n - pageOf(r.Start) + number(r.Offset/addr.PageSize) }

// part returns the piece of r that lies in s.
func (r Region) part(s span) Region {
	s = s.within(r.span())
	if r.Object != nil {
		r.Offset += uint32(s.first.address() - r.Start)
	}
	r.Start, r.End = s.first.address(), s.end.address()
	return r
}

// retain counts one more region on r's object, and release one fewer.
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

// after returns the index of the first region that ends after page n.
func (s *Space) after(n number) int {
	return sort.Search(len(s.regions), func(i int) bool { return pageOf(s.regions[i].End) > n })
}

// region returns the region that holds page n, or nil. The pointer is good
// until the regions change.
func (s *Space) region(n number) *Region {
	if s == s.system.kernel {
		if b := s.system.heap.blocks.get(n); b != nil {
			return &b.region
		}
	} else if i := s.after(n); i < len(s.regions) && pageOf(s.regions[i].Start) <= n {
		return &s.regions[i]
	}
	return nil
}

// pieces yields the regions of a user space that meet pages, each with the
// pages that it has of them.
func (s *Space) pieces(pages span) iter.Seq2[*Region, span] {
	return func(yield func(*Region, span) bool) {
		for i := s.after(pages.first); i < len(s.regions); i++ {
			r := &s.regions[i]
			if part := pages.within(r.span()); part.first >= part.end || !yield(r, part) {
				return
			}
		}
	}
}

func (s *Space) covers(pages span) bool {
	for n := pages.first; n < pages.end; {
		r := s.region(n)
		if r == nil {
			return false
		}
		n = pageOf(r.End)
	}
	return true
}

func (s *Space) vacant(pages span) bool {
	i := s.after(pages.first)
	return i == len(s.regions) || pageOf(s.regions[i].Start) >= pages.end
}

// insert adds a region where there is none.
func (s *Space) insert(r Region) {
	r.retain()
	i := s.after(pageOf(r.Start))
	s.regions = slices.Insert(s.regions, i, r)
	s.merge(i, i+1)
	s.tell(event.Map, r)
}

// carve splits regions at both ends of pages, and returns the indexes of those
// within.
func (s *Space) carve(pages span) (from, to int) {
	for _, n := range [...]number{pages.first, pages.end} {
		if i := s.after(n); i < len(s.regions) && pageOf(s.regions[i].Start) < n {
			r := s.regions[i]
			r.retain()
			s.regions = slices.Replace(s.regions, i, i+1, r.part(span{0, n}), r.part(span{n, spacePages}))
		}
	}
	return s.after(pages.first), s.after(pages.end)
}

// merge joins the pieces of one mapping that have become alike, among the
// regions in a range of indexes and their neighbours.
func (s *Space) merge(from, to int) {
	from, to = max(from-1, 0), min(to+1, len(s.regions))
	kept := from
	for i := from + 1; i < to; i++ {
		last, r := &s.regions[kept], s.regions[i]
		joined := *last
		joined.End = r.End
		if last.End == r.Start && joined.part(r.span()) == r {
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

func (s *Space) tell(action event.MappingAction, r Region) {
	if sys := s.system; sys.events.Wants(event.KindMapping) {
		sys.events.Emit(&event.Mapping{
			Action: action, Call: sys.call, Owner: s.owner, Start: r.Start, Length: r.Size(),
			Protection: r.Protection.String(), Shared: r.Shared, Name: r.Name(), Offset: r.Offset,
		})
	}
}
