;;;; Backquote. Both readers give (QUASIQUOTE x), (UNQUOTE x) and (UNQUOTE-SPLICING x), and this macro does the rest.
;;;;
;;;; Of nested backquotes the innermost is expanded first. Its expansion still holds the commas of the outer ones, so
;;;; a form in it may stand for any number of forms, and must then be put only where any number will do.

(defun marked-p (marker x)
  (and (consp x) (eq (car x) marker) (consp (cdr x)) (null (cddr x))))

(defun several-forms-p (form)
  (or (marked-p 'unquote-splicing form)
      (and (marked-p 'unquote form) (several-forms-p (second form)))))

(defun constant-part-p (form)
  (and (marked-p 'quote form) (not (several-forms-p (second form)))))

(defun empty-part-p (form)
  (and (marked-p 'quote form) (null (second form))))

;; One form for the list that FORM gives, or for all the lists if it stands for several.
(defun single-list-form (form)
  (if (several-forms-p form)
      (%list 'append form)
      form))

(defun template-cons (first rest)
  (cond ((and (constant-part-p first) (constant-part-p rest))
         (quoted (cons (second first) (second rest))))
        ((empty-part-p rest) (%list '%list first))
        ((form-of-p '%list rest) (cons '%list (cons first (cdr rest))))
        ((several-forms-p first) (%list 'append-two (%list '%list first) rest))
        (t (%list '%cons first rest))))

(defun template-append (first rest)
  (if (empty-part-p rest)
      (single-list-form first)
      (%list 'append-two (single-list-form first) rest)))

(defun template-elements (vector count elements)
  (if (eq count 0)
      elements
      (let ((index (%subtract count 1)))
        (template-elements vector index (cons (%ref vector index) elements)))))

(defun template-vector (elements)
  (let ((vector (%make-vector (list-length* elements) 0 nil)))
    (labels ((fill-from (index elements)
               (when elements
                 (%set vector index (car elements))
                 (fill-from (%add index 1) (cdr elements)))))
      (fill-from 0 elements))
    vector))

;; The form that builds TEMPLATE.
(defun template-form (template)
  (cond ((and (%vectorp template) (eq (%kind template) 0))
         (let ((elements (template-form (template-elements template (%length template) '()))))
           (if (constant-part-p elements)
               (quoted (template-vector (second elements)))
               (%list 'template-vector elements))))
        ((atom template) (quoted template))
        ((marked-p 'unquote template) (second template))
        ((marked-p 'quasiquote template) (template-form (template-form (second template))))
        ((marked-p 'unquote-splicing template)
         (malformed ",@~S follows a backquote or a dot." (second template)))
        (t (let ((rest (single-list-form (template-form (cdr template)))))
             (if (marked-p 'unquote-splicing (car template))
                 (template-append (second (car template)) rest)
                 (template-cons (template-form (car template)) rest))))))

(early-defmacro quasiquote (template)
  (template-form template))
