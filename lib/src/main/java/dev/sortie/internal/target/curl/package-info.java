/** What curl's options mean, for the flags of a command and for the import of a curl command. */
@NullMarked
package dev.sortie.internal.target.curl;

import org.jspecify.annotations.NullMarked;
