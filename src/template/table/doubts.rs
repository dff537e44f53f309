//! What is legal in a table, but may have cost a row or changed a meaning.

use super::format::Look;
use super::rows::Table;
use super::sheet::Content;
use std::ops::Range;

impl Table<'_> {
    /// Each warning, with its offset in the sheet's source.
    pub fn doubts(&self) -> impl Iterator<Item = (usize, &'static str)> {
        let filled = |row: &Range<usize>| row.clone().filter(|at| !self.sheet.is_empty(*at)).count();
        let above = self.sheet.rows().take_while(|row| row.start < self.header.start);
        let above = above.filter(move |row| filled(row) >= filled(&self.header).max(2));
        let above = above.map(|row| (row.start, "this row is not read, since it stands above the header"));
        let swallowing = self.data_rows().flatten().filter(|at| self.holds_rows(*at));
        let swallowing = swallowing.map(|at| (at, "this cell's quotation marks enclose what look like further rows; double a mark that belongs to the text"));
        let mut columns = foldhash::HashSet::default();
        let with_unit = self.data_rows().flatten().filter(move |at| {
            matches!(self.sheet.contents[*at], Content::Number { look: Look::Labelled | Look::Unit, .. })
                && self.expects_number(*at)
                && columns.insert(self.sheet.cell(*at).column)
        });
        let with_unit = with_unit.map(|at| (at, "this column's number format shows a unit or a percent sign, which is not read; check that its values are in the property's own unit"));
        above.chain(swallowing).chain(with_unit).map(|(at, message)| (self.sheet.offset(at), message))
    }

    /// Whether the cell's last line has the delimiters of a row up to this column, as after a ditto or inch mark.
    fn holds_rows(&self, at: usize) -> bool {
        let (Content::Decoded(text), Some(delimiter)) = (&self.sheet.contents[at], self.sheet.delimiter) else {
            return false;
        };
        let column = self.sheet.cell(at).column as usize;
        text.rsplit_once('\n')
            .is_some_and(|(_, last)| column > 0 && last.matches(char::from(delimiter)).count() == column)
    }
}
