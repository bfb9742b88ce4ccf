;;;; The packages ASDF and ASDF-USER, and the features by which a program knows them.

(export-from-library
 "ASDF"
 '(defsystem find-system load-system load-systems test-system load-asd clear-system registered-system operate oos
   already-loaded-systems *central-registry* asdf-version version-satisfies coerce-name primary-system-name
   operation prepare-op compile-op load-op load-source-op test-op make-operation perform operation-done-p
   component module system source-file cl-source-file static-file doc-file html-file source-file-type find-component
   component-name component-version component-parent component-children component-system component-pathname
   component-find-path component-loaded-p component-depends-on component-sideway-dependencies
   system-source-file system-source-directory system-relative-pathname system-description system-long-description
   system-author system-maintainer system-licence system-license system-homepage
   system-definition-error circular-dependency missing-component missing-dependency missing-requires
   output-files compile-system make program-op package-inferred-system register-system-packages))

(export-from-library '("QUICKLISP-CLIENT" "QL") '(quickload))

;; The packages do not exist until the library is finished, so ASDF-USER is given the names that it would inherit.
(export-from-library "ASDF-USER" (loop for (names . symbols) in *library-exports*
                                       when (member (first (ensure-list names)) '("ASDF" "UIOP") :test #'equal) append symbols))

(setq *features* (append *features* (list :asdf :asdf2 :asdf3 :asdf3.1 :asdf3.2 :asdf3.3 :asdf-unicode :os-unix)))

;; CFFI is part of the library too. So are the features that trivial-features would add, if it knew of lisp60.
(appendf *built-in-modules* '("CFFI" "TRIVIAL-FEATURES"))
