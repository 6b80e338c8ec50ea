package vm

import (
	"iter"

	"aviion/addr"
)

// pageNumber is the index of a page in an address space or an object.
type pageNumber uint32

const spacePages pageNumber = 1 << (32 - addr.PageShift)

func pageOf(a addr.Logical) pageNumber { return pageNumber(a >> addr.PageShift) }

// pagesIn returns the number of pages that a count of bytes needs.
func pagesIn(bytes uint64) pageNumber {
	return pageNumber((bytes + addr.PageSize - 1) >> addr.PageShift)
}

func (n pageNumber) address() addr.Logical { return addr.Logical(n) << addr.PageShift }

// pageRange is the pages from first up to but not including end. The end may lie beyond
// the address space.
type pageRange struct{ first, end pageNumber }

// rangeOf returns the pages that the bytes at a touch.
func rangeOf(a addr.Logical, bytes uint32) pageRange {
	if bytes == 0 {
		return pageRange{pageOf(a), pageOf(a)}
	}
	return pageRange{pageOf(a), pagesIn(uint64(a) + uint64(bytes))}
}

func allPages() pageRange { return pageRange{0, spacePages} }

func (s pageRange) len() int { return int(s.end - s.first) }

func (s pageRange) intersect(other pageRange) pageRange {
	return pageRange{max(s.first, other.first), min(s.end, other.end)}
}

// pageMap is a sparse radix tree with a value for every page number. It allocates only the
// leaves that hold nonzero values.
type pageMap[T comparable] struct {
	branches  [spacePages / branchPages]*[branchPages / leafPages]*[leafPages]T `state:"branches"`
	leafCount int                                                               `state:"leafCount"`
}

const (
	leafPages   = 32
	branchPages = 256 * leafPages
)

// leaf returns the leaf that holds n, or nil.
func (m *pageMap[T]) leaf(n pageNumber) *[leafPages]T {
	if n < spacePages {
		if branch := m.branches[n/branchPages]; branch != nil {
			return branch[n%branchPages/leafPages]
		}
	}
	return nil
}

func (m *pageMap[T]) get(n pageNumber) (value T) {
	if leaf := m.leaf(n); leaf != nil {
		return leaf[n%leafPages]
	}
	return value
}

// at returns a pointer to n's value, which is valid until the next prune.
func (m *pageMap[T]) at(n pageNumber) *T {
	branch := &m.branches[n/branchPages]
	if *branch == nil {
		*branch = new([branchPages / leafPages]*[leafPages]T)
	}
	leaf := &(*branch)[n%branchPages/leafPages]
	if *leaf == nil {
		*leaf = new([leafPages]T)
		m.leafCount++
	}
	return &(*leaf)[n%leafPages]
}

// leaves yields the existing leaves that overlap s, each with its first page number.
func (m *pageMap[T]) leaves(s pageRange) iter.Seq2[pageNumber, **[leafPages]T] {
	return func(yield func(pageNumber, **[leafPages]T) bool) {
		for n := s.first &^ (leafPages - 1); n < min(s.end, spacePages); n += leafPages {
			branch := m.branches[n/branchPages]
			if branch == nil {
				n |= branchPages - leafPages
			} else if leaf := &branch[n%branchPages/leafPages]; *leaf != nil && !yield(n, leaf) {
				return
			}
		}
	}
}

// in yields the values in s that are not zero, in order.
func (m *pageMap[T]) in(s pageRange) iter.Seq2[pageNumber, *T] {
	return func(yield func(pageNumber, *T) bool) {
		var zero T
		for first, leaf := range m.leaves(s) {
			for n := max(first, s.first); n < min(first+leafPages, s.end); n++ {
				if value := &(*leaf)[n-first]; *value != zero && !yield(n, value) {
					return
				}
			}
		}
	}
}

// prune frees the leaves around s that hold only zeros.
func (m *pageMap[T]) prune(s pageRange) {
	for _, leaf := range m.leaves(s) {
		if **leaf == [leafPages]T{} {
			*leaf = nil
			m.leafCount--
		}
	}
}
