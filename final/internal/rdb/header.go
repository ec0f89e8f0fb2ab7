package rdb

import "bufio"

// ReadHeader reads the auxiliary fields at the start of a snapshot, and no key.
func ReadHeader(in *bufio.Reader) (Aux, error) {
	l := newLoader(in, nil, 0)
	l.readMagic()
	for l.err == nil && l.byte() == opAux {
		name := string(l.string(nil))
		l.aux[name] = string(l.string(nil))
	}
	if l.err != nil {
		return nil, l.err
	}
	return l.aux, nil
}
