//! The files behind the published methods: lexicons and taggers, tagged text, and synonyms.

pub mod conllu;
pub mod stored;
pub mod synonyms;
