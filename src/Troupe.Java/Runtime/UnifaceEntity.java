package troupe.jci;

import java.util.AbstractList;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/** An entity parameter: a list of occurrences. */
public final class UnifaceEntity extends AbstractList<UnifaceOccurrence> {
    private final List<UnifaceOccurrence> occurrences = new ArrayList<>();

    /** Makes an entity without occurrences. */
    public UnifaceEntity() {}

    @Override
    public UnifaceOccurrence get(int index) {
        return occurrences.get(index);
    }

    @Override
    public UnifaceOccurrence set(int index, UnifaceOccurrence occurrence) {
        return occurrences.set(index, Objects.requireNonNull(occurrence));
    }

    @Override
    public void add(int index, UnifaceOccurrence occurrence) {
        occurrences.add(index, Objects.requireNonNull(occurrence));
        modCount++;
    }

    @Override
    public UnifaceOccurrence remove(int index) {
        modCount++;
        return occurrences.remove(index);
    }

    @Override
    public int size() {
        return occurrences.size();
    }
}
