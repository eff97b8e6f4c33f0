package io.tierwise.storage.internal;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Target;

/**
 * Marks what is public only so that another of Tierwise's packages can reach it. Like all that is
 * in a package named {@code internal}, it is not offered to other programs, and may change.
 */
@Documented
@Target({ElementType.TYPE, ElementType.METHOD, ElementType.CONSTRUCTOR, ElementType.FIELD})
public @interface Internal {}
