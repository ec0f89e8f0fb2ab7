package listpack

// ReplaceInt is Replace for an integer, such as a counter that is kept in the pack.
func (p *Pack) ReplaceInt(position int, n int64) {
	var room Digits
	p.Replace(position, room.spell(n))
}
