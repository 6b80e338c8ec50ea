package state

// Beyond returns an upper bound on the bytes that an image adds to an earlier
// one. It is much faster than Size.
func (im *Image) Beyond(earlier *Image) int {
	size := len(im.tree) + 8*len(im.pages)
	for i, p := range im.pages {
		if p != nil && (i >= len(earlier.pages) || p != earlier.pages[i]) {
			size += pageSize
		}
	}
	return size
}
