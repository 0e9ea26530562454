//! From pairs to groups: the best pairs first, and never two records that contradict each other.

use super::blocking::each_pair;
use super::compare::{Collection, Match};

/// Each group as the indexes of its records, in order, each with its best match.
pub(super) fn of(collection: &Collection) -> Vec<Vec<(usize, Match)>> {
    let records = &collection.records;
    let are_apart =
        |one: usize, other: usize| collection.across_sources && records[one].source == records[other].source;
    let mut pairs = Vec::new();
    each_pair(collection, |one, other| {
        if !are_apart(one, other) {
            pairs.extend(collection.compare(one, other).map(|found| (found, one, other)));
        }
    });
    pairs.sort_unstable_by(|a, b| b.0.score.total_cmp(&a.0.score).then((a.1, a.2).cmp(&(b.1, b.2))));
    pairs.dedup_by_key(|&mut (_, one, other)| (one, other));

    let (mut groups, mut group_of) = (Vec::<Vec<(usize, Match)>>::new(), vec![None::<usize>; records.len()]);
    for (found, one, other) in pairs {
        if group_of[one].is_some() && group_of[one] == group_of[other] {
            continue;
        }
        let members =
            |index: usize| group_of[index].map_or_else(|| vec![(index, found)], |group| groups[group].clone());
        let (mut joined, more) = (members(one), members(other));
        if joined.iter().any(|&(a, _)| more.iter().any(|&(b, _)| are_apart(a, b) || collection.contradict(a, b))) {
            continue;
        }
        joined.extend(more);
        [group_of[one], group_of[other]].into_iter().flatten().for_each(|group| groups[group] = Vec::new());
        joined.iter().for_each(|&(index, _)| group_of[index] = Some(groups.len()));
        groups.push(joined);
    }
    groups.retain(|group| !group.is_empty());
    groups.iter_mut().for_each(|group| group.sort_by_key(|(index, _)| *index));
    groups.sort_by_key(|group| group[0].0);
    groups
}
