package dev.dopar.internal.value.compare;

import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.LambdaDescriptor;
import dev.dopar.internal.value.codec.ClassLayout;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.text.Collator;
import java.text.DecimalFormat;
import java.text.SimpleDateFormat;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * Mutates an object so that it holds what another does, as far as the object allows. A worker uses this to update the
 * value of a static final field, which it cannot reassign.
 */
public final class InPlaceCopier {
    private final Set<Object> untouchable;

    /** Creates a copier that leaves alone any part in {@code untouchable}, an identity set of other constants. */
    public InPlaceCopier(Set<Object> untouchable) {
        this.untouchable = untouchable;
    }

    @SuppressWarnings("unchecked")
    public void copy(@Nullable Object wanted, @Nullable Object own) throws IllegalAccessException {
        if (own == null || wanted == null || own == wanted) {
            return;
        }
        try {
            if (own instanceof Map && wanted instanceof Map<?, ?> entries) {
                ((Map<Object, Object>) own).clear();
                ((Map<Object, Object>) own).putAll(entries);
            } else if (own instanceof List<?> list && wanted instanceof List<?> items && list.size() == items.size()) {
                Collections.copy((List<Object>) own, items);
            } else if (own instanceof Collection && wanted instanceof Collection<?> items) {
                ((Collection<Object>) own).clear();
                ((Collection<Object>) own).addAll(items);
            } else if (own.getClass() == wanted.getClass()) {
                copySameClass(wanted, own);
            }
        } catch (UnsupportedOperationException e) {
            // The container is unmodifiable, but its items may be mutable.
            if (own instanceof Map<?, ?> map && wanted instanceof Map<?, ?> entries) {
                for (Map.Entry<?, ?> entry : map.entrySet()) {
                    copyPart(entries.get(entry.getKey()), entry.getValue());
                }
            } else if (own instanceof List<?> list && wanted instanceof List<?> items) {
                for (int i = 0; i < Math.min(list.size(), items.size()); i++) {
                    copyPart(items.get(i), list.get(i));
                }
            }
        }
    }

    private void copyPart(@Nullable Object wanted, @Nullable Object own) throws IllegalAccessException {
        if (!untouchable.contains(own)) {
            copy(wanted, own);
        }
    }

    private void copySameClass(Object wanted, Object own) throws IllegalAccessException {
        Class<?> type = own.getClass();
        if (type.isArray()) {
            System.arraycopy(wanted, 0, own, 0, Math.min(Array.getLength(own), Array.getLength(wanted)));
        } else if (ClassOrigin.isJdk(type)) {
            copyJdkObject(wanted, own);
        } else if (LambdaDescriptor.isNonJdkLambda(type)) {
            Object[] captured = LambdaDescriptor.captured(own);
            for (int i = 0; i < captured.length; i++) {
                copyPart(LambdaDescriptor.captured(wanted)[i], captured[i]);
            }
        } else if (!(own instanceof Enum)) {
            for (Field field : ClassLayout.of(type).fields()) {
                if (type.isRecord()) {
                    copyPart(field.get(wanted), field.get(own));
                } else {
                    field.set(own, field.get(wanted));
                }
            }
        }
    }

    @SuppressWarnings({"unchecked", "JavaUtilDate"})
    private static void copyJdkObject(Object wanted, Object own) {
        if (own instanceof AtomicInteger number) {
            number.set(((Number) wanted).intValue());
        } else if (own instanceof AtomicLong number) {
            number.set(((Number) wanted).longValue());
        } else if (own instanceof LongAdder adder) {
            adder.add(((Number) wanted).longValue() - adder.sum());
        } else if (own instanceof AtomicBoolean flag) {
            flag.set(((AtomicBoolean) wanted).get());
        } else if (own instanceof AtomicReference) {
            ((AtomicReference<Object>) own).set(((AtomicReference<?>) wanted).get());
        } else if (own instanceof StringBuilder text) {
            text.replace(0, text.length(), wanted.toString());
        } else if (own instanceof BitSet bits) {
            bits.clear();
            bits.or((BitSet) wanted);
        } else if (own instanceof SimpleDateFormat format && wanted instanceof SimpleDateFormat model) {
            format.applyPattern(model.toPattern());
            format.setCalendar(model.getCalendar());
            format.setDateFormatSymbols(model.getDateFormatSymbols());
            format.setNumberFormat(model.getNumberFormat());
        } else if (own instanceof DecimalFormat format && wanted instanceof DecimalFormat model) {
            format.setDecimalFormatSymbols(model.getDecimalFormatSymbols());
            format.applyPattern(model.toPattern());
            format.setRoundingMode(model.getRoundingMode());
            format.setParseBigDecimal(model.isParseBigDecimal());
        } else if (own instanceof Collator collator && wanted instanceof Collator model) {
            collator.setStrength(model.getStrength());
            collator.setDecomposition(model.getDecomposition());
        }
    }
}
